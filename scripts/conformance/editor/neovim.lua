-- Edits LASM in Neovim as a user would, and prints a line for each check. Neovim counts columns in bytes and talks to
-- the server in other units, so the text before each place is full of characters whose sizes differ between the two.

local PATIENCE_MS = 60000

local LIBRARY = {
  "-- Zeigt größer: 日本語 😀",
  "macro zeige!(wert) GETIMPORT R0, _G.print; LOADK R1, wert; CALL R0, 1, 0; end",
}
local PROGRAM = {
  '@![include("bücher.lasm")]',
  'let größe = #"😀é";',
  "function main()",
  '--[[😀😀]] zeige!   "日本😀" .. grösse ;',
  "RETURN R0,0;",
  "end",
}

local function check(name, found, expected)
  local same = vim.deep_equal(found, expected)
  io.stdout:write(same and "ok " .. name or name .. ": " .. vim.inspect(found, { newline = " " }), "\n")
end

local function wait_for(what, condition)
  assert(vim.wait(PATIENCE_MS, condition, 10), "no " .. what)
end

local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, true)
end

local function go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, text .. " is not in the buffer")
end

local function ask(method)
  local params = vim.lsp.util.make_position_params()
  params.context = { includeDeclaration = true }
  return select(2, next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, PATIENCE_MS))).result
end

local function wait_for_diagnostics(count)
  wait_for(count .. " diagnostics", function() return #vim.diagnostic.get(0) == count end)
  return vim.diagnostic.get(0)
end

local function diagnostics_follow_the_typing()
  local found = wait_for_diagnostics(1)[1]
  check("the place of an error", lines()[found.lnum + 1]:sub(found.col + 1, found.end_col), "grösse")
  check("its advice", found.message:match("help: .*"), "help: did you mean `größe`?")
  go_to("sse")
  vim.cmd("normal! c2lß")
  wait_for_diagnostics(0)

  go_to("RETURN")
  vim.cmd("normal! dd")
  check("the verifier", wait_for_diagnostics(1)[1].code, "missing-return")
  vim.cmd("normal! P")
  wait_for_diagnostics(0)
end

local function help_is_for_the_cursor()
  go_to("größe ;")
  check("hover", ask("hover").contents.value, '```lasm\nlet größe = #"😀é";\n-- 6\n```')
  check("signature", ask("signatureHelp").signatures[1].label, "zeige! wert;")
  check("completion", ask("completion")[1].label, "main")
  local places = vim.lsp.util.locations_to_items(ask("references"), "utf-16")
  check("references", { places[1].lnum, places[1].col, places[2].col }, { 2, 5, vim.fn.col(".") })
  check("symbols", vim.tbl_map(function(symbol) return symbol.name end, ask("documentSymbol")), { "größe", "main" })
end

local function edits_land_in_their_places()
  vim.lsp.buf.rename("länge")
  wait_for("rename", function() return lines()[2]:find("länge") ~= nil end)
  check("rename", lines()[4], '--[[😀😀]] zeige!   "日本😀" .. länge ;')
  local format = vim.lsp.buf.format or vim.lsp.buf.formatting_sync
  format({ timeout_ms = PATIENCE_MS }, PATIENCE_MS)
  local body = { "    --[[😀😀]]", '    zeige! "日本😀" .. länge;', "    RETURN R0, 0;", "end" }
  check("formatting", vim.list_slice(lines(), 5), body)
end

local function definitions_open_other_files()
  go_to("zeige")
  check("documentation", ask("hover").contents.value:match("[^\n]*$"), "Zeigt größer: 日本語 😀")
  vim.lsp.buf.definition()
  wait_for("jump", function() return vim.fn.expand("%:t") == "bücher.lasm" end)
  check("definition", vim.fn.expand("<cword>"), "zeige")
end

local succeeded, fault = pcall(function()
  vim.fn.writefile(LIBRARY, "bücher.lasm")
  vim.fn.writefile(PROGRAM, "programm.lasm")
  vim.cmd("edit programm.lasm")
  check("the file type", vim.bo.filetype, "lasm")
  diagnostics_follow_the_typing()
  help_is_for_the_cursor()
  edits_land_in_their_places()
  definitions_open_other_files()
end)
check("finished", succeeded or fault, true)
vim.cmd("qall!")
