"""One module for each group of subcommands; each adds its own to `gibbsmap.cli.common.app`."""
