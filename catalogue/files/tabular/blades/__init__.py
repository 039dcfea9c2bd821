"""A blade table's columns as designers head them, and the ratios that the catalogue stores."""
