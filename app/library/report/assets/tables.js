// Searching a table, and lighting up what a row of it changes.
for (const box of document.querySelectorAll('input')) {
  const count = box.nextElementSibling;
  if (box.type !== 'search' || !(count instanceof HTMLOutputElement)) continue;
  const rows = [...(box.parentElement?.querySelector('tbody')?.rows ?? [])];
  const texts = rows.map(row => [...row.cells].map(cell => cell.textContent).join('\n').toLowerCase());
  box.addEventListener('input', () => {
    const wanted = box.value.toLowerCase().split(', ').map(part => part.trim());
    rows.forEach((row, i) => { row.hidden = !wanted.every(part => texts[i].includes(part)); });
    count.value = `${rows.filter(row => !row.hidden).length} of ${rows.length} rows`;
  });
}
for (const row of document.querySelectorAll('tr[data-marks]')) {
  const marks = row.getAttribute('data-marks')?.split(' ') ?? [];
  /** @param {boolean} on */
  const light = on => marks.forEach(mark => document.getElementById('next' + mark)?.classList.toggle('lit', on));
  row.addEventListener('mouseenter', () => light(true));
  row.addEventListener('mouseleave', () => light(false));
}
