"""Reports as words, Markdown, terminal lines and JSON. Users' text stays text in all of them."""
