"""Small XES documents."""


def event(name=None, time=None, stage=None, more=""):
    values = {"concept:name": name, "time:timestamp": time, "lifecycle:transition": stage}
    parts = [f'<string key="{key}" value="{value}"/>' for key, value in values.items() if value]
    return f"<event>{''.join(parts)}{more}</event>\n"


def document(*traces, head=""):
    return f"<log>{head}\n" + "".join(f"<trace>{trace}</trace>" for trace in traces) + "</log>"


def attribute(key, value):
    return f'<string key="{key}" value="{value}"/>'
