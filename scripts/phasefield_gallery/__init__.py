"""The gallery: each input in prm/, with its picture and one result that is known without the program."""
