-- Renders the text of the Lua manual, and a page with every kind of markup, with the markdown library.
arg = nil -- or the library takes itself for the program
local markdown = require "markdown"

local manual = assert(io.open("/usr/share/doc/lua5.1-doc/doc/manual.html")):read("*a"):sub(1, 60000)
local marks = { em = "*", b = "**", code = "`", h2 = "## ", h3 = "### ", li = "- " }
print(markdown((manual:gsub("<(/?)(%w+)[^>]*>", function(closing, tag)
  local mark = marks[tag] or ""
  return closing == "/" and mark:find(" $") and "" or mark
end))))

print(markdown [[
Title
=====

> A quote with a [link][id], an ![image](a.png "title") and <http://example.com/>.
>
> 1. first
> 2. second, with \*escapes\* & <b>tags</b>

	code < block

* * *

[id]: http://example.com/ "Reference"
]])
