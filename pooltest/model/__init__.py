"""People, test histories, plans and their welfare."""
