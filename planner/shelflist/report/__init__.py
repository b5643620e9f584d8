"""A shelf for people: as a web page, as a spreadsheet, and in words."""
