"""What each table holds, before it takes any file format.

The columns that a job can ask for, such as Mean, are listed in `job/columns/__init__.py`.
"""
