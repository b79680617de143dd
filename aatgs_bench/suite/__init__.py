"""From a config to stored results: `config` plans the runs, `running` computes and `storage` keeps them."""
