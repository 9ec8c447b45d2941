-- LASM for Neovim 0.7 and later. Put this file in ~/.config/nvim/plugin/.

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, { pattern = "*.lasm", command = "setfiletype lasm" })

local client
vim.api.nvim_create_autocmd("FileType", {
  pattern = "lasm",
  callback = function()
    vim.bo.commentstring, vim.bo.shiftwidth, vim.bo.expandtab = "-- %s", 4, true
    local config = { name = "lasm", cmd = { "lasm", "lsp" }, root_dir = vim.fn.getcwd() }
    if vim.lsp.start then
      vim.lsp.start(config)
    else -- Neovim 0.7
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(0, client)
    end
  end,
})
