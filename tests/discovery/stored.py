"""Looking into a database while searches write to it."""

import time

import optuna

from discovery.search.studies.storage import opened_storage


def finished_trials(url):
    """For each finished trial, the record that holds it."""
    with opened_storage(url) as storage:
        done = [optuna.trial.TrialState.COMPLETE]
        names = optuna.get_all_study_names(storage)
        studies = [optuna.load_study(study_name=name, storage=storage) for name in names]
        records = [record for study in studies for record in study.get_trials(states=done)]
        return [record for record in records for _ in record.user_attrs.get("trials", [record])]


def wait_for_trials(url, enough):
    for _ in range(600):
        if enough(finished_trials(url)):
            return
        time.sleep(0.1)
    raise TimeoutError("the trials did not come")
