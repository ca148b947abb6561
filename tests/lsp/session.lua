-- What a user does in model.fmdp, by keys. test_neovim.py runs it.
local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "mtx", false)
end

local function await(what, holds)
  assert(vim.wait(100000, holds, 10), "never saw " .. what)
end

local function expect(found, wanted)
  assert(vim.deep_equal(found, wanted), vim.inspect(found) .. " is not " .. vim.inspect(wanted))
end

local function floating_text()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      return table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false), "\n")
    end
  end
end

local function break_and_fix()
  press("/left<CR>cwlfet<Esc>")
  local errors = { severity = vim.diagnostic.severity.ERROR }
  await("the error", function() return #vim.diagnostic.get(0, errors) == 1 end)
  local found = vim.diagnostic.get(0, errors)[1]
  expect(found.message, "unknown name 'lfet'; did you mean 'left'?")
  expect(vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {}), { "lfet" })
  press("ciwleft<Esc>")
  await("the error go", function() return #vim.diagnostic.get(0) == 0 end)
end

local function hover()
  press("0/up<CR>K")
  await("a hover", floating_text)
  assert(floating_text():match("Type: `?bool.*0%.%.7.*Parents: `?reboot"), floating_text())
end

local function jump_into_import()
  press("/left<CR>gd")
  await("the imported file", function() return vim.fn.expand("%:t") == "ring.fmdp" end)
  expect(vim.fn.getline("."):sub(vim.fn.col(".")), "left(m: Machine) = (m + n - 1) % n;")
end

-- Neovim completes only while it waits for keys in insert mode, so a timer looks for the result.
local function complete(finish)
  vim.api.nvim_input("Go/* 𝄞 */ cost (reb<C-x><C-o>")
  vim.fn.timer_start(10, function(timer)
    if vim.fn.getline(".") ~= "/* 𝄞 */ cost (reboot" then return end
    vim.fn.timer_stop(timer)
    finish(true)
  end, { ["repeat"] = -1 })
end

local function finish(has_passed, complaint)
  if has_passed then io.stdout:write("passed") else io.stderr:write(complaint) end
  vim.cmd(has_passed and "qall!" or "cquit")
end

local has_passed, complaint = pcall(function()
  await("the server", function() return (vim.lsp.get_client_by_id(1) or {}).initialized end)
  for _, step in ipairs({ break_and_fix, hover, jump_into_import }) do step() end
  complete(finish)
end)
if not has_passed then finish(false, complaint) end
