-- versions: 8 9 10 11 12 14
local largest = 9223372036854775807i
print(largest, typeof(largest), integer.add(largest, 1i), integer.mul(6i, 7i) == 42i)
local bytes = buffer.create(8)
buffer.writeinteger(bytes, 0, -2i)
print(buffer.readinteger(bytes, 0), buffer.readu8(bytes, 0))
