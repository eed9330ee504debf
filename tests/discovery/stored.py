"""Looking into a database while searches write to it."""

import time

import optuna

from discovery.search.studies.storage import close_storage, open_storage


def finished_trials(url):
    storage = open_storage(url)
    try:
        done = [optuna.trial.TrialState.COMPLETE]
        names = optuna.get_all_study_names(storage)
        studies = [optuna.load_study(study_name=name, storage=storage) for name in names]
        return [trial for study in studies for trial in study.get_trials(states=done)]
    finally:
        close_storage(storage)


def wait_for_trials(url, enough):
    for _ in range(600):
        if enough(finished_trials(url)):
            return
        time.sleep(0.1)
    raise TimeoutError("the trials did not come")
