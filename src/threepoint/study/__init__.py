"""From a config to jobs.

yaml_file.py and files.py read each file and check it against schema.py. config.py merges them with the
defaults into one `Config`. plan.py turns that into a `Study`, whose cells give the jobs.
"""
