"""The directed reading: ground what a query needs, then measure its threshold worlds."""
