-- Runs a suite with luaunit, whose reports show error levels and tracebacks.
local lu = require "luaunit"

TestStack = {}
function TestStack:setUp() self.items = { 1, 2, 3 } end
function TestStack:testPop() lu.assertEquals(table.remove(self.items), 3) end
function TestStack:testSameItems() lu.assertItemsEquals(self.items, { 3, 1, 2 }) end
function TestStack:testWrongList() lu.assertEquals(self.items, { 1, 2, { x = 4 } }) end
function TestStack:testRuntimeError() return self.missing.field end
function TestStack:testSkipped() lu.skip("not today") end

TestValues = {}
function TestValues.testClose() lu.assertAlmostEquals(0.1 + 0.2, 0.3, 1e-9) end
function TestValues.testSpecial() lu.assertNan(0 / 0) lu.assertMinusInf(-1 / 0) lu.assertMinusZero(-1 / math.huge) end
function TestValues.testMessage() lu.assertErrorMsgContains("bad argument #1 to '?'", string.rep) end
function TestValues.testWrongText() lu.assertStrMatches("two\nlines", "%a+") end
function TestValues.testThrownTable() error({ code = 7 }) end

-- The reports give the date and the time taken.
os.date, os.clock = function() return "today" end, function() return 0 end
for _, format in ipairs { "tap", "text" } do
  print(lu.LuaUnit.new():runSuite("--verbose", "--output", format))
end
