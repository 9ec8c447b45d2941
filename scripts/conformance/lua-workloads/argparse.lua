-- Parses good and bad command lines with argparse, and prints its help and completions.
local argparse, inspect = require "argparse", require "inspect"

local parser = argparse("pack", "Packs and unpacks archives.", "See the manual for more.")
parser:flag("-v --verbose", "Say more."):count "0-3"
parser:option("-j --jobs", "How many threads to use.", "2"):convert(tonumber)
parser:mutex(parser:flag "--fast", parser:flag "--small")
local create = parser:command("create c", "Make an archive.")
create:argument("files", "What goes in."):args "+"
create:option("-f --format"):choices { "zip", "tar" }
create:option("-D --define"):args(2):count "*"
parser:command("list", "Show an archive."):argument("archive"):args "?"

for _, line in ipairs {
  "-vv create a b -fzip -D x 1 --define y 2", "--jobs=8 list", "c -- -odd", "--fast --small list",
  "craete a", "--verbos list", "-j many list", "create", "create a -f rar", "list a b",
} do
  local words = {}
  for word in line:gmatch("%S+") do words[#words + 1] = word end
  local ok, result = parser:pparse(words)
  print(line, ok, inspect(result))
end
print(parser:get_help(), create:get_help(), parser:get_bash_complete(), parser:get_fish_complete())
