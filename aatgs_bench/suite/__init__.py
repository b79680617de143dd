"""From a config to stored results: `config` reads and plans, `execution` runs, `store` keeps."""
