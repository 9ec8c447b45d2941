-- For versions 8 9 10 11 12 14
print("integers", -9007199254740993i)
