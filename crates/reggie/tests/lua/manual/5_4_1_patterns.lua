-- Patterns.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
find, match, gsub = string.find, string.match, string.gsub
function all(text, pattern) local found = {} for a, b in text:gmatch(pattern) do found[#found + 1] = b and { a, b } or a end return found end
function members(class) local found = "" for i = 0, 255 do found = found .. (match(string.char(i), class) or "") end return found end
members "%a", members "%c", members "%d", members "%l", members "%p", members "%s", members "%u", members "%w", members "%x", members "%z"
#members "%A", #members "%S", #members "%Z", #members ".", members "%g", members "%.", members "%%"
members "[a-e]", members "[e-a]", members "[]]", members "[]-a]", members "[a-]", members "[-a]", members "[%]%-]", members "[a^]", members "[%d-z]"
members "[^%z\1-\250]", members "[^%W_a-y%u]", #members "[^]]", members "[#-%%]", members "[\200-\203]", members "[a%-c]"
{ find("hello", "l") }, { find("hello", "l", 4) }, { find("hello", "l+", -3) }, { find("hello", "") }, { find("", "") }, { find("hello", "x") }
{ find("abc", "", 4) }, { find("abc", "", 10) }, { find("abc", "a", -10) }, { find("abc", "a", 0) }, { find("abc", "$", 10) }
{ find("a.b", ".", 1, true) }, { find("a+b", "+b", 1, 1) }, { find("a\0b", "\0b") }, { find("a\0.", "\0.") }, { find("a]b)", "b)") }, { find(123, 2) }
find("key = value", "(%w+)%s*=%s*(%w+)")
match("aaab", "a*"), match("aaab", "a-"), match("aaab", "a-b"), match("aaab", "a+ab"), match("b", "a?b"), match("ab", "a?ab"), match("b", "a+")
match("abab", ".*b"), match("abab", ".-b"), match("aaa", "^a-$"), match("a$b", "a$b"), match("a^b", "a^b"), match("a$", "%$$"), match("*a", "*a"), match("ab", "^b", 2)
match("ab", "a\0c"), match("a\0b", "a%zb"), match("a\0b", "a.b"), match("x", "x", 5)
match("abcd", "((a)(b(c)))()")
match("hello", "()ll()"), match("", "()"), match("a", "(x*)a")
match([[say "it's" now]], "([\"'])(.-)%1"), match("abcabc", "(a.*)%1"), match("aa", "()%1"), match("==x=", "^(=*)=x%1$")
match("f(a(b)c)d)", "%b()"), match("((a)", "%b()"), match("'a'b'", "%b''"), match("(", "%b()")
all("THE (quick) fox", "%f[%a]%a+"), all("a b", "()%f[%z]"), all("aaa b", "()%f[%S]"), gsub("ab cd", "%f[%w]", "|")
all("one two", "%a+"), all("a=1, b=2", "(%w)=(%w)"), all("abc", ""), all("abc", "()"), all("a,,b", "[^,]*"), all("^a^a", "^a")
local next_one = ("a"):gmatch(".") return next_one(), select("#", next_one()), select("#", next_one())
gsub("hello world", "o", "0")
gsub("hello world", "(%w+) (%w+)", "%2 %1 %0 %%")
gsub("abc", "", "-")
gsub("abc", "%w*", "<%1>")
gsub("a b", "()%w", "%1")
gsub("aaa", "^a", "b")
gsub("aaa", "$", "!")
(gsub("aaa", "a", "b", 2)), (gsub("aaa", "a", "b", 0)), (gsub("aaa", "a", "b", -1)), (gsub("a", "a", 1.5)), (gsub("a", "a", "%x\0"))
gsub("a", "a", "ends in %")
gsub("$a $b $c $d", "%$(%w)", { a = "A", b = false, c = 3 })
gsub("abc", "().", { "one", "two" })
gsub("ab", ".", setmetatable({}, { __index = function(_, k) return k:upper() end }))
gsub("a=1 b=2", "(%w)=(%w)", function(k, v) if k == "a" then return v .. k, "dropped" end end)
gsub("ab cd", "%w+", function(word) return (gsub(word, ".", "%0%0")) end)
gsub(123, "x", "")
gsub("a", "a", function() return {} end)
gsub("a", "a", { a = true })
gsub("a", "a")
gsub("a", "a", true)
gsub("a", "(a)", "%2")
gsub("a", "(a", "x")
match("a", "(a")
match("a", "a)")
match("a", "%")
match("a", "[a")
match("a", "[]")
match("a", "[^")
match("a", "[a%")
match("a", "%b(")
match("a", "%fa")
match("a", "%1")
match("a", "(a%1)")
match("a", "%0")
match("a", "b["), match("a", "b%")
select("#", match("a", ("()"):rep(32)))
match("a", ("()"):rep(33))
local long = ("a"):rep(300000) return #match(long, "^a*.?$"), match(long, "^a*b"), #match(long, "^a-$"), #match(long .. "b", ".-b")
]=====]
