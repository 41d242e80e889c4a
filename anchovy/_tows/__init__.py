"""The table of tows that eggs and larvae share.

``effort``, ``areas`` and ``table`` prepare it. ``refusals`` and ``doubts`` only look.
"""
