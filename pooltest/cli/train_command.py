"""`pooltest train`, which trains one of the four learned methods."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from pooltest import learning
from pooltest.checks import one_of
from pooltest.cli.options import Jobs, Scheduler, Texts, note
from pooltest.learning.ppo_stages import AS_DESCRIBED, MAX_BUDGET, MAX_POOLS
from pooltest.learning.supervised import OURS, SETTINGS, VARIANTS
from pooltest.learning.training import train_ppo_people

VARIANT_HELP = (
    "4, 4+, 5 or 5+, by default all four; or one of them by the rules of the authors' code, such as "
    "authors-4. With --supervised: ours, the default, or authors. With --ppo-people: buckets or "
    "realized. Repeatable."
)


def train(
    out: Annotated[Path, Option(help="The folder for the weights.")] = Path("weights"),
    variant: Annotated[Texts, Option(help=VARIANT_HELP)] = None,
    max_pool: Annotated[list[int] | None, Option(help="Repeatable. Default: 5 and 3.")] = None,
    budget: Annotated[int | None, Option(help="Train budgets 2 up to this. Default: 5.")] = None,
    steps: Annotated[float | None, Option(help="For each budget. Default: the paper's.")] = None,
    seed: Annotated[int, Option(help="The random seed.")] = 0,
    supervised: Annotated[bool, Option("--supervised", help="Train those, not PPO.")] = False,
    greedy: Annotated[bool, Option("--greedy", help="Train learned_greedy, in minutes.")] = False,
    people: Annotated[int | None, Option(help="With --supervised: an N of your own.")] = None,
    jobs: Jobs = -1,
    scheduler: Scheduler = "",
    ppo_people: Annotated[bool, Option("--ppo-people", help="Train ppo_people.")] = False,
    force: Annotated[bool, Option("--force", help="Replace finished weights.")] = False,
) -> None:
    """Train PPO policies, by default the paper's grid of 32. A rerun skips finished stages."""
    setting_given = people is not None or budget is not None or max_pool
    tests = MAX_BUDGET if budget is None else budget
    sizes = max_pool or MAX_POOLS
    options: dict[str, Any] = {"steps": steps, "seed": seed, "n_jobs": jobs, "force": force}
    if ppo_people:
        if greedy or supervised or scheduler or people is not None:
            raise ValueError(
                "--ppo-people takes no --greedy, --supervised, --people or --scheduler"
            )
        note("Training for about ten minutes a policy, on the full schedule")
        paths = train_ppo_people(out, variant or [], sizes, tests, **options)
    elif greedy:
        if supervised or variant or scheduler or setting_given:
            raise ValueError("--greedy takes only --out, --seed, --steps, --jobs and --force")
        note("Training three seeds, a minute or two each")
        paths = learning.train_greedy(out, **options)
    elif supervised:
        if steps is not None or scheduler:
            raise ValueError("--steps and --scheduler are for PPO, not --supervised")
        recipes = [
            one_of("--variant of --supervised", name, VARIANTS) for name in variant or [OURS]
        ]
        settings = list(SETTINGS)
        if people is not None and budget is not None and max_pool:
            settings = [(people, budget, size) for size in max_pool]
        elif setting_given:
            raise ValueError(
                "with --supervised, give all of --people, --budget and --max-pool, or none"
            )
        note("Labelling and training, under a minute for each of the paper's models")
        paths = learning.train_supervised_models(out, settings, seed, recipes, force=force)
    else:
        if people is not None:
            raise ValueError("--people goes with --supervised; PPO always trains on 50 people")
        variants = variant or list(AS_DESCRIBED)
        stages = learning.train_grid(
            out, variants, sizes, tests, scheduler=scheduler, progress=True, **options
        )
        paths = [stage.path for stage in stages]
    for path in paths:
        print("wrote", path)
    if not paths:
        print(f"Every stage is already trained in {out}.")
