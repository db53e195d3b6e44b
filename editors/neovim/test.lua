-- Drives gkp.lua in a headless Neovim against the real server: nvim --clean -l editors/neovim/test.lua

local PATIENCE_MS = 1000 * tonumber(vim.env.GKP_PATIENCE or 120)
local passed = 0

local function test(name, body)
  body()
  passed = passed + 1
  io.stdout:write("ok  ", name, "\n")
end

--- Waits until what `read` returns holds the plain text `expected`.
local function see(read, expected)
  local text
  local found = vim.wait(PATIENCE_MS, function()
    text = read()
    return text:find(expected, 1, true) ~= nil
  end, 50)
  assert(found, ("expected %q in %q"):format(expected, text))
end

local function join(items, spell)
  return table.concat(vim.tbl_map(spell, items), "\n")
end

vim.cmd("filetype on")
dofile(vim.fs.joinpath(vim.fs.dirname(arg[0]), "gkp.lua"))

local file = vim.fn.tempname() .. " päev.gkp"
vim.fn.writefile({
  "bird('🐧 Päivi'). 0.9::penguin('🐧 Päivi').",
  "flies(X) :- bird(X), unless(-flies(X), 1).",
  "-flies(X) :- penguin(X).",
  "query(flies('🐧 Päivi')).",
}, file)
vim.cmd.edit(vim.fn.fnameescape(file))
local buffer = vim.api.nvim_get_current_buf()

local function line(row)
  return vim.api.nvim_buf_get_lines(buffer, row, row + 1, true)[1]
end

local function replace(row, old, new)
  local first, last = line(row):find(old, 1, true)
  vim.api.nvim_buf_set_text(buffer, row, first - 1, row, last, { new })
end

local function lenses()
  return join(vim.lsp.codelens.get(buffer), function(lens)
    return lens.command.title
  end)
end

local function hints()
  return join(vim.lsp.inlay_hint.get({ bufnr = buffer }), function(item)
    local label = item.inlay_hint.label
    return type(label) == "string" and label or join(label, function(part)
      return part.value
    end)
  end)
end

--- The text that each error underlines, in brackets.
local function errors()
  local found = vim.diagnostic.get(buffer, { severity = vim.diagnostic.severity.ERROR })
  return #found == 0 and "no errors" or join(found, function(error)
    return "[" .. line(error.lnum):sub(error.col + 1, error.end_col) .. "]"
  end)
end

local function hover()
  local window = vim.b[buffer].lsp_floating_preview
  if not (window and vim.api.nvim_win_is_valid(window)) then
    return ""
  end
  return table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true), "\n")
end

test("a query gets a lens and a hint", function()
  see(lenses, "Show proof")
  see(hints, "rejected -0.80")
  assert(vim.lsp.get_clients({ bufnr = buffer })[1].offset_encoding == "utf-8")
end)

test("the hover gives the components, with a bar of text", function()
  vim.api.nvim_win_set_cursor(0, { 4, 0 })
  vim.lsp.buf.hover()
  see(hover, "0.90")
  see(hover, "█")
  assert(not hover():find("base64"), hover())
  vim.api.nvim_win_close(vim.b[buffer].lsp_floating_preview, true)
end)

test("an edit after non-ASCII text changes the answer", function()
  replace(0, "0.9", "0.2")
  see(hints, "accepted +0.60")
end)

test("an error after non-ASCII text is underlined in its place, and goes when mended", function()
  replace(0, "0.2", "20")
  see(errors, "[20]")
  replace(0, "20", "0.3")
  see(errors, "no errors")
  see(hints, "+0.40")
end)

test("the lens opens the proof", function()
  local proof = vim.iter(vim.lsp.codelens.get(buffer)):find(function(lens)
    return lens.command.title == "Show proof"
  end)
  vim.lsp.get_clients({ bufnr = buffer })[1]:exec_cmd(proof.command, { bufnr = buffer })
  see(function()
    return join(vim.api.nvim_list_wins(), function(window)
      local shown = vim.api.nvim_win_get_buf(window)
      return shown == buffer and "" or table.concat(vim.api.nvim_buf_get_lines(shown, 0, -1, true), "\n")
    end)
  end, "-flies(X) :- penguin(X).")
end)

io.stdout:write(("neovim: %d passed, 0 failed\n"):format(passed))
