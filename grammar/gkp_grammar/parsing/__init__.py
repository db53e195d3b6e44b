"""Text to meanings: gkp.lark gives a syntax tree, which is lowered. Fast paths skip both where they can."""
