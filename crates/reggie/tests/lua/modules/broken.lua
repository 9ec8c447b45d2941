this module does not compile
