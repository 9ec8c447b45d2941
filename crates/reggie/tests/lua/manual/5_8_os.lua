-- Operating system facilities. The results hold in every time zone.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
os.date("!%Y-%m-%d %H:%M:%S", 0), os.date("!*t", 1e9), os.date("!%c", -1e9), os.date("!"), os.date("!plain %% %", 0)
os.date("!%a %A %b %B %C %d %D %e %F %g %G %h %I %j %k %l %m %n %p %P %r %R %t %T %u %U %V %w %W %x %X %y %z %Z", 1104541323)
os.date("!%U %V %W %G %j %I %p", 1230552000), os.date("!%Q %Ey %-d", 0), os.date("!%Y %C %y %F", -6e10)
os.date("!%Y", 2^60)
os.date("*t", "x")
local now = os.time() return os.time(os.date("*t", now)) == now, now % 1, type(os.date())
local t = os.date("*t", os.time { year = 2001, month = 14, day = -3, hour = 12, min = 61, sec = "5" }) t.isdst = nil return t
os.time { year = 2000, month = 1, day = 2 } - os.time { year = 2000, month = 1, day = 1, hour = 0 }
os.time { year = 2000, month = 1 }
os.time(1)
os.difftime(10, 3), os.difftime(5.9), os.clock() >= 0
os.getenv("A_VARIABLE_THAT_IS_NOT_SET"), type(os.getenv("PATH")), os.getenv(""), os.getenv("a=b")
os.execute(), os.execute("exit 0"), os.execute("exit 3")
local a, b = os.tmpname(), os.tmpname() return a ~= b, os.rename(a, b), os.remove(b), (os.remove(a))
os.remove("tests/lua/absent")
os.rename("tests/lua/absent", "tests/lua/other")
os.setlocale(), os.setlocale("C"), os.setlocale(nil, "numeric"), os.setlocale("no such locale"), os.setlocale("POSIX", "all")
os.setlocale("C", "colour")
]=====]
