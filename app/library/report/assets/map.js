// Draws the action and the value over two dimensions, from the data that map_view.cpp writes.
// Every name enters the page as a text node.

/**
 * @typedef {{name: string, place: number, ordered: boolean, typical: number, labels: string[]}} Dimension
 * @typedef {{axes: number[], stops: number[][], cells: number[], values: (number | null)[]}} Grid
 * @typedef {{dimensions: Dimension[], grids: Grid[], actions: number[][], idle: string, value: string,
 *            settings: {variable: number, label: string, text: string}[],
 *            variables: {name: string, integer: boolean, idle: string}[]}} MapData
 * @typedef {{column: number, row: number, kind: number, action: number, value: number | null}} Cell
 * @typedef {{fill: string, label: string}} Paint
 * @typedef {{paint: (cell: Cell) => Paint | null, legend: [string, string][]}} Scheme
 */

const KIND = {decided: 0, fallback: 1, terminal: 2, empty: 3};
const NO_AXIS = -1;
const WHOLE_ACTION = -1;
const NEUTRAL = '#dfe3e9';
// From the placeholder, so that the page names no address.
const SVG = document.querySelector('#map svg')?.namespaceURI ?? null;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function element(tag, attributes, ...children) {
  const isPicture = ['svg', 'rect', 'text', 'path'].includes(tag);
  const made = document.createElementNS(isPicture ? SVG : document.body.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  for (const child of children) made.append(child);
  return made;
}

/** @param {string} name @param {[number, string][]} options @param {number} chosen @param {(n: number) => void} set */
function menu(name, options, chosen, set) {
  const select = document.createElement('select');
  select.name = name;
  for (const [value, text] of options) select.add(new Option(text, String(value), false, value === chosen));
  select.addEventListener('change', () => set(Number(select.value)));
  return element('label', {}, name, select);
}

/** @param {string} name @param {string[]} labels @param {number} chosen @param {(n: number) => void} set */
function slider(name, labels, chosen, set) {
  const input = document.createElement('input');
  Object.assign(input, {type: 'range', name, max: labels.length - 1, value: chosen});
  const output = element('output', {}, labels[chosen]);
  input.addEventListener('input', () => {
    output.textContent = labels[input.valueAsNumber];
    set(input.valueAsNumber);
  });
  return element('label', {}, name, input, output);
}

/** @param {number[]} stops @param {number} wanted */
function nearest(stops, wanted) {
  return stops.reduce((best, stop, i) => Math.abs(stop - wanted) < Math.abs(stops[best] - wanted) ? i : best, 0);
}

/** Orange below 0 and blue above, for shares from -1 to 1. @param {number} share */
function diverging(share) {
  return share === 0 ? NEUTRAL : `hsl(${share < 0 ? 28 : 211} 80% ${90 - 34 * Math.abs(share)}%)`;
}

/** @param {Cell[]} cells @returns {Scheme} */
function valueScheme(cells) {
  const values = cells.flatMap(cell => cell.value ?? []).sort((a, b) => a - b);
  const low = values[0], high = values[values.length - 1];
  /** @param {number} value */
  const colour = value => {
    const share = high > low ? (value - low) / (high - low) : 0.5;
    return `hsl(${55 + 190 * share} 62% ${84 - 48 * share}%)`;
  };
  const marks = high > low ? [0, 1, 2, 3, 4].map(i => low + (high - low) * i / 4) : [low];
  return {
    paint: cell => cell.value === null ? null : {fill: colour(cell.value), label: ''},
    legend: marks.map(mark => [colour(mark), String(Number(mark.toPrecision(5)))]),
  };
}

class PolicyMap {
  /** @param {MapData} data @param {Element} root */
  constructor(data, root) {
    this.data = data;
    this.at = data.dimensions.map(dimension => dimension.typical);
    // Of the two that matter most, the first declared runs up the side, as in a matrix.
    const first = data.dimensions.slice(0, 2).map((_, i) => i);
    first.sort((a, b) => data.dimensions[b].place - data.dimensions[a].place);
    this.across = first[0];
    this.up = first[1] ?? NO_AXIS;
    this.shown = data.variables.length === 1 && data.variables[0].integer ? 0 : WHOLE_ACTION;
    /** Each action keeps the number that it got first. @type {Map<string, number>} */
    this.numbers = new Map();
    this.choices = element('div', {class: 'controls'});
    this.controls = element('div', {class: 'controls'});
    this.pictures = element('div', {class: 'pair'});
    this.readout = element('p', {class: 'readout'});
    root.replaceChildren(this.choices, this.controls, this.pictures, this.readout);
    this.layOut();
  }

  /** @param {number} across @param {number} up */
  gridOf(across, up) {
    const fits = (/** @type {Grid} */ grid) =>
      grid.axes.length === 0 || [across, up].every(axis => axis === NO_AXIS || grid.axes.includes(axis));
    return this.data.grids.find(fits);
  }

  get grid() { return this.gridOf(this.across, this.up) ?? this.data.grids[0]; }

  inDeclaredOrder() {
    return [...this.data.dimensions.entries()].sort((a, b) => a[1].place - b[1].place);
  }

  /** Choosing the other axis's dimension swaps the two. @param {'across' | 'up'} axis @param {'across' | 'up'} other */
  axisMenu(axis, other) {
    const offered = this.inDeclaredOrder().filter(([i]) => this.gridOf(i, this[other]));
    return menu(axis === 'up' ? 'Up' : 'Across', offered.map(([i, {name}]) => [i, name]), this[axis], chosen => {
      if (chosen === this[other]) this[other] = this[axis];
      this[axis] = chosen;
      this.layOut();
    });
  }

  layOut() {
    const {variables} = this.data;
    const focused = document.activeElement?.getAttribute('name');
    this.choices.replaceChildren();
    if (this.up !== NO_AXIS) this.choices.append(this.axisMenu('across', 'up'), this.axisMenu('up', 'across'));
    if (variables.length > 1) {
      /** @type {[number, string][]} */
      const options = variables.map(({name}, i) => [i, name]);
      this.choices.append(menu('Colour', [[WHOLE_ACTION, 'the whole action'], ...options], this.shown, chosen => {
        this.shown = chosen;
        this.draw();
      }));
    }
    [...this.choices.querySelectorAll('select')].find(select => select.name === focused)?.focus();
    const others = this.inDeclaredOrder().filter(([i]) => i !== this.across && i !== this.up);
    this.controls.replaceChildren(...others.flatMap(([i]) => this.control(i) ?? []));
    this.draw();
  }

  /** @param {number} i */
  control(i) {
    const {name, labels, ordered} = this.data.dimensions[i], stops = this.grid.stops[i];
    if (stops.length === 0) return null;
    if (stops.length === 1) return element('span', {}, `${name} = ${labels[stops[0]]}`);
    const texts = stops.map(stop => labels[stop]), chosen = nearest(stops, this.at[i]);
    /** @param {number} position */
    const set = position => {
      this.at[i] = stops[position];
      this.draw();
    };
    return ordered ? slider(name, texts, chosen, set) : menu(name, [...texts.entries()], chosen, set);
  }

  /** @param {number} axis */
  labelsOf(axis) { return axis === NO_AXIS ? [''] : this.data.dimensions[axis].labels; }

  /** Row by row, from the bottom. @returns {Cell[]} */
  cells() {
    const grid = this.grid;
    let start = 0, stride = 1, columnStride = 0, rowStride = 0;
    grid.stops.forEach((stops, i) => {
      if (i === this.across) columnStride = stride;
      else if (i === this.up) rowStride = stride;
      else start += stride * nearest(stops, this.at[i]);
      stride *= Math.max(stops.length, 1);
    });
    return this.labelsOf(this.up).flatMap((_, row) => this.labelsOf(this.across).map((_, column) => {
      const at = start + column * columnStride + row * rowStride, code = grid.cells[at];
      return {column, row, kind: code % 4, action: Math.floor(code / 4), value: grid.values[at] ?? null};
    }));
  }

  /** The action in words, or the value of one of its variables. @param {number} action @param {number} variable */
  actionText(action, variable) {
    const settings = this.data.actions[action].map(i => this.data.settings[i]);
    if (variable === WHOLE_ACTION) return settings.map(({text}) => text).join(' + ') || this.data.idle;
    return settings.find(setting => setting.variable === variable)?.label ?? this.data.variables[variable].idle;
  }

  /** @param {Cell[]} cells @returns {Scheme} */
  actionScheme(cells) {
    const variable = this.data.variables[this.shown];
    /** @param {Cell} cell */
    const textOf = cell => this.actionText(cell.action, this.shown);
    /** @param {(text: string) => Paint} paintOf @param {[string, string][]} legend @returns {Scheme} */
    const scheme = (paintOf, legend) =>
      ({paint: cell => cell.kind < KIND.terminal ? paintOf(textOf(cell)) : null, legend});
    const idle = variable?.idle ?? this.data.idle;
    if (variable?.integer) {
      const offsets = this.data.settings.filter(each => each.variable === this.shown).map(each => +each.label - +idle);
      const widest = offsets.reduce((most, offset) => Math.max(most, Math.abs(offset)), 1);
      /** @param {number} number */
      const colour = number => diverging((number - +idle) / widest);
      const numbers = [...new Set(cells.filter(cell => cell.kind < KIND.terminal).map(cell => +textOf(cell)))];
      const every = Math.ceil(numbers.length / 10);
      const marks = numbers.sort((a, b) => a - b).filter((_, i) => i % every === 0 || i === numbers.length - 1);
      return scheme(text => ({fill: colour(+text), label: text}), marks.map(mark => [colour(mark), String(mark)]));
    }
    /** @type {Map<string, number>} */
    const counts = new Map();
    for (const cell of cells) if (cell.kind < KIND.terminal) counts.set(textOf(cell), (counts.get(textOf(cell)) ?? 0) + 1);
    const texts = [...counts].sort((a, b) => b[1] - a[1]).map(([text]) => text);
    for (const text of texts) if (text !== idle && !this.numbers.has(text)) this.numbers.set(text, this.numbers.size + 1);
    /** The golden angle keeps neighbouring numbers far apart in hue. @param {string} text */
    const paintOf = text => {
      const number = text === idle ? 0 : this.numbers.get(text) ?? 0;
      return number === 0 ? {fill: NEUTRAL, label: ''}
        : {fill: `hsl(${73 + 137.5 * number} 65% ${number % 2 ? 72 : 64}%)`, label: String(number)};
    };
    const mostNamed = 16;
    return scheme(paintOf, texts.slice(0, mostNamed).map(text => {
      const {fill, label} = paintOf(text);
      return [fill, label ? `${label}: ${text}` : text];
    }));
  }

  /** @param {Cell} cell */
  describe(cell) {
    const place = [[this.up, cell.row], [this.across, cell.column]].filter(([axis]) => axis !== NO_AXIS)
      .map(([axis, position]) => `${this.data.dimensions[axis].name} = ${this.labelsOf(axis)[position]}`).join(', ');
    if (cell.kind === KIND.terminal) return `${place}: the episode is over`;
    if (cell.kind === KIND.empty) return `${place}: no action`;
    return `${place}: ${this.actionText(cell.action, WHOLE_ACTION)}` +
      (cell.kind === KIND.fallback ? ' (a fallback)' : '') +
      (cell.value === null ? '' : `; ${this.data.value} ${cell.value}`);
  }

  /** @param {string} title @param {Cell[]} cells @param {Scheme} scheme @param {boolean} hasBorders */
  picture(title, cells, scheme, hasBorders) {
    const columns = this.labelsOf(this.across), rows = this.labelsOf(this.up);
    /** @param {string} label */
    const cut = label => label.length > 12 ? label.slice(0, 11) + '…' : label;
    /** @param {string[]} labels */
    const room = labels => 7 * Math.max(...labels.map(label => cut(label).length)) + 8;
    const left = this.up === NO_AXIS ? 10 : 22 + room(rows), top = 6;
    const width = Math.min((464 - left) / columns.length, 90), height = Math.min(420 / rows.length, 56);
    const bottom = top + height * rows.length;
    const svg = element('svg', {width: 476, viewBox: `0 0 476 ${bottom + 42}`, role: 'img', 'aria-label': title});
    /** @param {number} x @param {number} y @param {string} words @param {Record<string, string>} more */
    const write = (x, y, words, more = {}) => svg.append(element('text', {x, y, 'text-anchor': 'middle', ...more}, words));

    const paints = cells.map(scheme.paint);
    let borders = '';
    cells.forEach((cell, i) => {
      const x = left + width * cell.column, y = bottom - height * (cell.row + 1), paint = paints[i];
      const style = !paint ? 'vacant' : cell.kind === KIND.fallback ? 'fallback' : '';
      const box = element('rect', {x, y, width, height, class: style, fill: paint?.fill ?? '', 'shape-rendering': 'crispEdges'});
      box.addEventListener('pointerenter', () => { this.readout.textContent = this.describe(cell); });
      svg.append(box);
      if (paint?.label && height >= 12 && width >= 6 * paint.label.length + 2) {
        write(x + width / 2, y + height / 2 + 4, paint.label, {class: `cell ${style}`});
      }
      if (!hasBorders || !paint) return;
      const right = cell.column + 1 < columns.length && paints[i + 1], above = paints[i + columns.length];
      if (right && right.label !== paint.label) borders += `M${x + width} ${y}v${height}`;
      if (above && above.label !== paint.label) borders += `M${x} ${y}h${width}`;
    });
    if (Math.min(width, height) >= 8) svg.append(element('path', {class: 'border', d: borders}));

    /** Every first, second, fifth, tenth... @param {number} needed */
    const every = needed => [1, 2, 5, 10, 20, 25].find(step => step >= needed) ?? 50;
    const columnStep = every(room(columns) / width), rowStep = every(16 / height);
    columns.forEach((label, i) => { if (i % columnStep === 0) write(left + width * (i + 0.5), bottom + 15, cut(label)); });
    write(left + width * columns.length / 2, bottom + 35, this.data.dimensions[this.across].name, {class: 'name'});
    if (this.up !== NO_AXIS) {
      rows.forEach((label, i) => {
        if (i % rowStep === 0) write(left - 5, bottom - height * (i + 0.5) + 4, cut(label), {'text-anchor': 'end'});
      });
      write(-(top + bottom) / 2, 13, this.data.dimensions[this.up].name, {class: 'name', transform: 'rotate(-90)'});
    }
    const keys = scheme.legend.map(([fill, text]) => element('span', {}, element('i', {style: `color: ${fill}`}), text));
    return element('div', {}, element('h3', {}, title), svg, element('div', {class: 'legend'}, ...keys));
  }

  draw() {
    const cells = this.cells(), {value, variables} = this.data;
    const title = this.shown === WHOLE_ACTION ? 'Action' : `Action: ${variables[this.shown].name}`;
    this.pictures.replaceChildren(this.picture(title, cells, this.actionScheme(cells), true));
    if (cells.some(cell => cell.value !== null)) {
      this.pictures.append(this.picture(value[0].toUpperCase() + value.slice(1), cells, valueScheme(cells), false));
    }
    this.readout.textContent = 'Point at a cell to read it.' +
      (cells.some(cell => cell.kind === KIND.fallback) ? ' Pale cells were not solved for, and show a fallback.' : '');
  }
}

const mapRoot = document.getElementById('map');
if (mapRoot) new PolicyMap(JSON.parse(document.getElementById('map-data')?.textContent ?? ''), mapRoot);
