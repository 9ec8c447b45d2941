-- Modules.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
package.config, type(package.path), type(package.cpath), #package.loaders, package.loaded._G == _G, require "string" == string
package.path, package.cpath = "tests/lua/modules/?.lua;;tests/lua/modules/?/init.lua", "./?.so"
require "value", require "value" == package.loaded.value, loads
require "silent", package.loaded.silent
require "nested", require "nested.inner"
require "absent"
require "absent.inner"
require "broken"
require()
package.preload.early = function(...) return { ... } end return require "early"
package.preload.own = function(name) package.loaded[name] = "set by itself" end return require "own"
package.preload.no = function() return false end return require "no", package.loaded.no
package.preload.loop = function() return require "loop" end return require "loop"
package.preload.fails = function() error("once", 0) end return select(2, pcall(require, "fails")), pcall(require, "fails")
table.insert(package.loaders, 1, function(name) return name == "custom" and function() return "found" end or "\n\tnot custom" end)
  local found, _, message = require "custom", pcall(require, "other")
  table.remove(package.loaders, 1)
  return found, message
function without(field) local saved = package[field] package[field] = nil local _, message = pcall(require, "x") package[field] = saved return message end
without "path", without "cpath", without "preload", without "loaders"
local G = _G module("plain") x = 1 return _NAME, _PACKAGE, _M == G.plain, G.package.loaded.plain.x, print
module("a.b.c", package.seeall) return _NAME, _PACKAGE, a.b.c == _M, package.loaded["a.b.c"] == _M, package.loaded.a
local seen = {} module("options", function(m) seen[1] = m._NAME end, function() seen[2] = 2 end) return seen
package.loaded.existing = { _NAME = "kept" } local G = _G module("existing") return _M, _NAME, G.existing
taken = 1 module("taken.inner")
pcall(module, "from_native")
module()
local t = setmetatable({}, { mark = 1 }) package.seeall(t) return t.print == print, getmetatable(t).mark
package.seeall(1)
local f, message, where = package.loadlib("./absent.so", "f") return f, type(message), type(where)
]=====]
