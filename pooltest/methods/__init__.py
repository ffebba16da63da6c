"""Ways to make a plan. Each is a function `(population, budget, max_pool, **options)`."""
