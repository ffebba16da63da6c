"""Plans that wait for results before they choose the next pools."""
