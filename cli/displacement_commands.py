import typer

analyses = typer.Typer()
