-- Mathematical functions.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
math.pi, math.huge, math.abs(-3), math.abs(-2^31), math.abs("-1.5"), math.floor(-3.5), math.ceil(-3.5), math.floor(2^40 + 0.5), math.ceil(-0.5), math.floor(1/0)
math.sqrt(2), math.sqrt(-1), math.exp(1), math.log(10), math.log(0), math.log(8, 2), math.log10(1000), math.pow(2, 0.5)
math.sin(1), math.cos(1), math.tan(1), math.asin(1), math.acos(0.5), math.atan(1), math.atan2(-1, -1), math.sinh(1), math.cosh(1), math.tanh(1)
math.deg(math.pi), math.rad(180), ("%.17g %.17g"):format(math.deg(0.7), math.rad(13))
math.fmod(7, 3), math.fmod(-7, 3), math.fmod(7, -3), math.fmod(1, 0), math.fmod(5.5, 1/0), math.mod(-6, 3)
{ math.modf(3.75) }, { math.modf(-3.75) }, { math.modf(-2) }, { math.modf(1/0) }
{ math.frexp(8) }, { math.frexp(-0.3) }, { math.frexp(0) }, { math.frexp(5e-324) }, { math.frexp(1/0) }
math.ldexp(0.5, 4), math.ldexp(1, -1074), math.ldexp(1, 1024), math.ldexp(5e-324, 2000), math.ldexp(1, 1.9), math.ldexp(3, -1075)
math.max(1), math.max(1, 3.5, 2), math.min(4, "-2", 3), math.max(0/0, 1), math.max(1, 0/0), math.min(1, 0/0)
math.max()
math.min(1, "x")
math.floor()
math.sqrt({})
math.atan2(1)
-- The generator is that of the GNU C library.
math.random(), math.random(100), math.random(-5, 5), math.random(1, 1)
math.randomseed(42) return math.random(), math.random(1000), math.random(1e9)
math.randomseed(0) local a = math.random() math.randomseed(-7.5) return a, math.random()
math.randomseed(1700000000123) return math.random()
math.random(0)
math.random(2, 1)
math.random(1, 2, 3)
math.randomseed()
]=====]
