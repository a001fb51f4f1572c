import typer

commands = typer.Typer()
analyses = typer.Typer()
