TITLE = "From the structure"
INTRODUCTION = "Statements will not combine as they seem to. These lints need no query."
