"""``tailcast data``."""

import click

from tailcast.data import catalogue, datasets


def show(files: bool) -> None:
    folder = catalogue.data_folder()
    click.echo(f"Data folder: {folder}\n")
    click.echo(f"{'name':<16}{'assets':>6}  {'default period':<26}{'state':<24}papers")
    every = datasets.names(on_request=True)
    shown = [name for name in every if name in datasets.names() or datasets.available(name)]
    listed = datasets.sources_of(shown)
    for dataset in map(datasets.info, shown):
        states = [source.state(folder) for source in datasets.sources_of([dataset.name])]
        absent = len(states) - states.count("present")
        state = "embedded" if not states else f"missing {absent} of {len(states)} files" if absent else "present"
        if absent and datasets.available(dataset.name):
            state = f"usable; {absent} to fetch"
        period = " to ".join(dataset.period)
        row = f"{dataset.name:<16}{len(dataset.assets):>6}  {period:<26}{state:<24}{', '.join(dataset.papers)}"
        click.echo(row.rstrip())
    if files:
        click.echo()
        for source in (source for source in catalogue.sources().values() if source in listed):
            click.echo(f"{source.state(folder):<9}{source.repo}@{source.commit[:8]}  {source.path}")
    click.echo("\n`tailcast data fetch [NAME]...` downloads what is missing.")
    for name in (name for name in every if name not in shown):
        click.echo(f"No paper needs {name}, so it is fetched only when it is named.")


def fetch(names: tuple[str, ...], mirror: str | None) -> None:
    wanted = datasets.sources_of(names)
    click.echo("Sources:")
    for repo, origin, licence in dict.fromkeys((source.repo, source.origin, source.licence) for source in wanted):
        click.echo(f"  {repo}: {origin}. Repository's licence: {licence}.")
    click.echo(f"\n{catalogue.TERMS}\n")
    fetched = datasets.fetch(*names, mirror=mirror, report=lambda line: click.echo(line, err=True))
    click.echo(f"{len(fetched)} fetched, {len(wanted) - len(fetched)} already in {catalogue.data_folder()}")
