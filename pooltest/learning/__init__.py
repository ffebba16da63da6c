"""The learned policies. Training needs torch; playing shipped weights does not."""
