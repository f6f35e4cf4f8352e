-- What a user does in `neovim.rs`: types a line, sees its failure, asks about it, blesses it and saves.

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 20), "gave up waiting for " .. what)
end

local function ask(method, row, character)
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = row, character = character } }
  local _, response = next(vim.lsp.buf_request_sync(0, method, params, 60000))
  return response.result
end

local function session()
  local clients = vim.lsp.get_clients or vim.lsp.buf_get_clients
  wait_for("the server", function()
    local _, client = next(clients())
    return client and client.initialized
  end)

  local line = "print('é😀', reveal_type(name))  # revealed: int"
  vim.api.nvim_buf_set_lines(0, 4, 4, true, { line })
  wait_for("a diagnostic", function() return #vim.diagnostic.get(0) == 1 end)
  local found = vim.diagnostic.get(0)[1]
  assert(found.lnum == 4 and line:sub(found.col + 1, found.end_col) == "name", vim.inspect(found))

  local hover = ask("textDocument/hover", 3, 1)
  assert(hover.contents.value:find('Literal["é😀"]', 1, true), vim.inspect(hover))

  vim.ui.select = function(items, _, choose) choose(items[1], 1) end
  vim.api.nvim_win_set_cursor(0, { 5, 0 })
  vim.lsp.buf.code_action()
  wait_for("the blessing", function() return #vim.diagnostic.get(0) == 0 end)
  vim.cmd("write")
end

local succeeded, cause = pcall(session)
if succeeded then
  vim.cmd("quitall")
else
  io.stderr:write(tostring(cause) .. "\n")
  vim.cmd("cquit")
end
