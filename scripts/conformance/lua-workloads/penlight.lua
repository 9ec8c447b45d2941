-- Puts Penlight's pure Lua modules to work, partly on Penlight's own source.
local List, OrderedMap, Set, class = require "pl.List", require "pl.OrderedMap", require "pl.Set", require "pl.class"
local array2d, data, lexer, permute = require "pl.array2d", require "pl.data", require "pl.lexer", require "pl.permute"
local pretty, seq, sip, stringio = require "pl.pretty", require "pl.seq", require "pl.sip", require "pl.stringio"
local stringx, tablex, template = require "pl.stringx", require "pl.tablex", require "pl.template"
local config, func, utils, xml = require "pl.config", require "pl.func", require "pl.utils", require "pl.xml"
local inspect = require "inspect"

local counts = {}
for name in List { "List", "tablex", "stringx", "xml", "lexer", "Date" }:iter() do
  local source = assert(utils.readfile("/usr/share/lua/5.1/pl/" .. name .. ".lua"))
  for kind, text in lexer.lua(source) do
    if kind == "iden" or kind == "keyword" then counts[text] = (counts[text] or 0) + 1 end
  end
  print(name, #stringx.splitlines(source), stringx.count(source, "function"), stringx.shorten(source, 30))
end
for word, count in tablex.sort(counts) do io.write(word, "=", count, " ") end
print(tablex.deepcompare(pretty.read(pretty.write(counts)), tablex.deepcopy(counts)))

local Animal = class()
function Animal:_init(name) self.name = name end
function Animal:__tostring() return self.name .. " says " .. self:speak() end
local Cat = class(Animal)
function Cat:_init(name) self:super(name:upper()) end
function Cat:speak() return "meow" end
print(Cat "tom", Cat("x"):is_a(Animal))

print(List.range(1, 30):map("|x| x * x"):filter(function(x) return x % 3 == 1 end):reverse():slice(2, -2))
print(List(Set.values(Set { 1, 2, 3, 4 } * Set { 3, 4, 5 } + Set { 9 })):sort(), OrderedMap { { z = 1 }, { a = 2 } })
print(seq.sum(seq.map(func.I(func._1 * 2 + 1), seq.range(1, 1000))), #permute.order_table { 1, 2, 3, 4, 5, 6 })
print(inspect(require "pl.comprehension".new() "{x, y} for x = 1, 3 for y = 1, 3 if x < y" ()))
print(inspect(array2d.product("*", { 1, 2, 3 }, { 0.5, 4 })), pretty.number(1234567.891, "N"), pretty.number(2 ^ 31, "M"))
print(template.substitute("# for i = 1, n do\nrow $(i): $(('*'):rep(i))\n# end\n", { n = 3 }))
print(table.concat(stringx.wrap(("lorem ipsum dolor "):rep(12), 32), "|"), stringx.title("a tale of two"), stringx.center("x", 7, "-"))

local rows = data.read(stringio.open("name,age,score\nann,31,9.5\nbob,25,7\ncy,40,8.25\n"))
for name, score in rows:select "name,score where age > 26 sort by score" do print(name, score) end
print(inspect(config.read(stringio.open("[net]\nports = 1,2,3\nhost = here # comment\n"))))
local fields = {}
print(sip.match("$v{key} = $q{value} ($d{line})", 'title = "A B" (12)', fields), inspect(fields))
print(xml.tostring(xml.parse("<a k='1'><b>x &amp; y</b><c/><b>z</b></a>", false, true), "", "  "))
print(require "pl.Date".Format("yyyy-mm-dd"):parse("2020-02-28"):add { day = 2 }:weekday_name(true))
print(pcall(stringx.split, 1))
