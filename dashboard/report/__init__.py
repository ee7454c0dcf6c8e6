"""An assessment in words, tables and JSON. The page, the command line and the exhibit share them."""
