"""People, test histories, plans and their welfare.

Read `population`, `history` and `plan` first. `tree` walks a plan, and `welfare`, `audit` and `picture`
each make something of that walk. `chance` has the exact chances that they all rest on, and `noisy` the
same for an imperfect `assay`. `branches` and `draws` serve rules that are compiled.
"""
