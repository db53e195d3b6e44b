TITLE = "Slips"
INTRODUCTION = "A statement is valid, but probably not what was meant."
