-- Prints the most frequent words of standard input.
--
--     reggie examples/reggie/words.lua 5 < README.md
local counts, words = {}, {}
for line in io.lines() do
  for word in line:lower():gmatch("%a+") do
    if not counts[word] then words[#words + 1] = word end
    counts[word] = (counts[word] or 0) + 1
  end
end

table.sort(words, function(a, b) return counts[a] > counts[b] or counts[a] == counts[b] and a < b end)
for rank = 1, math.min(#words, tonumber(arg[1]) or 10) do
  print(string.format("%4d %s", counts[words[rank]], words[rank]))
end
