"""The curve of deaths that eggs and larvae share: its equations, its errors, and its refits."""
