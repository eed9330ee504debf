"""BPMN 2.0: a task for each node, and exclusive gateways where arcs part and meet."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple
from xml.etree.ElementTree import Element

from erel.formats.bpmn.layout import lay_out
from erel.models.graph import ActionGraph
from erel.models.model import reachable
from erel.xml_text import add, check_labels, serialise

_NAMESPACES = {
    "xmlns": "http://www.omg.org/spec/BPMN/20100524/MODEL",
    "xmlns:bpmndi": "http://www.omg.org/spec/BPMN/20100524/DI",
    "xmlns:dc": "http://www.omg.org/spec/DD/20100524/DC",
    "xmlns:di": "http://www.omg.org/spec/DD/20100524/DI",
}
_SIZES = {"task": (120, 80), "exclusiveGateway": (50, 50)}
_EVENT_SIZE = (36, 36)


class Shape(NamedTuple):
    """A task, gateway or event. `tag` is its element in the file."""

    tag: str
    name: str = ""


class Flow(NamedTuple):
    """A sequence flow. It has a probability if it leaves a choice."""

    source: str
    target: str
    probability: float | None = None


class Process(NamedTuple):
    """A diagram's shapes and flows, by id."""

    shapes: dict[str, Shape]
    flows: dict[str, Flow]


def timer_id(step: int) -> str:
    """The id of the timer on the arc with this index into the graph's steps."""
    return f"wait_{step}"


def process_of(graph: ActionGraph, waits: Collection[int] = ()) -> Process:
    """The process that the graph describes, with a timer on each of the steps in `waits`."""
    check_labels(graph.labels)
    live = reachable([graph.start], ((step.source, step.target) for step in graph.steps))
    steps = {index: step for index, step in enumerate(graph.steps) if step.source in live}
    leaving = Counter(step.source for step in steps.values())
    entering = Counter(step.target for step in steps.values())
    shapes, flows, entry, exit_ = {}, [], {}, {}
    for node in sorted({*live, graph.end}):
        if node in (graph.start, graph.end):
            name = "start" if node == graph.start else "end"
            shapes[name] = Shape(f"{name}Event", name)
        else:
            name = f"task_{node}"
            shapes[name] = Shape("task", graph.labels[node - 1])
        entry[node] = f"join_{node}" if entering[node] > 1 else name
        exit_[node] = f"choice_{node}" if leaving[node] > 1 else name
        for gateway, flow in (
            (entry[node], (entry[node], name)),
            (exit_[node], (name, exit_[node])),
        ):
            if gateway != name:
                shapes[gateway] = Shape("exclusiveGateway")
                flows.append(Flow(*flow))
    for index, (source, _, target, probability) in steps.items():
        onto = timer_id(index) if index in waits else entry[target]
        flows.append(Flow(exit_[source], onto, probability if leaving[source] > 1 else None))
        if index in waits:
            shapes[onto] = Shape("intermediateCatchEvent")
            flows.append(Flow(onto, entry[target]))
    return Process(shapes, {f"flow_{index}": flow for index, flow in enumerate(flows)})


def to_xml(process: Process) -> str:
    """The text of a `.bpmn` file, with a diagram that modellers can show."""
    root = Element("definitions", _NAMESPACES, id="definitions", targetNamespace="urn:erel")
    body = add(root, "process", id="process", isExecutable="false")
    incoming, outgoing = defaultdict(list), defaultdict(list)
    for name, flow in process.flows.items():
        incoming[flow.target].append(name)
        outgoing[flow.source].append(name)
    for name, shape in process.shapes.items():
        element = add(body, shape.tag, id=name, name=shape.name)
        for side, flows in (("incoming", incoming), ("outgoing", outgoing)):
            for flow_name in flows[name]:
                add(element, side, flow_name)
        if shape.tag == "exclusiveGateway":
            element.set("gatewayDirection", "Diverging" if outgoing[name][1:] else "Converging")
        if shape.tag == "intermediateCatchEvent":
            add(element, "timerEventDefinition", id=f"{name}_timer")
    for name, flow in process.flows.items():
        element = add(body, "sequenceFlow", id=name, sourceRef=flow.source, targetRef=flow.target)
        if flow.probability is not None:
            element.set("name", f"{100 * flow.probability:.3g}%")
    _add_diagram(root, process)
    return serialise(root)


def _add_diagram(root: Element, process: Process) -> None:
    sizes = {name: _SIZES.get(shape.tag, _EVENT_SIZE) for name, shape in process.shapes.items()}
    centres, routes = lay_out(sizes, {name: flow[:2] for name, flow in process.flows.items()})
    diagram = add(root, "bpmndi:BPMNDiagram", id="diagram")
    plane = add(diagram, "bpmndi:BPMNPlane", id="plane", bpmnElement="process")
    for name, (width, height) in sizes.items():
        shape = add(plane, "bpmndi:BPMNShape", id=f"{name}_di", bpmnElement=name)
        if process.shapes[name].tag == "exclusiveGateway":
            shape.set("isMarkerVisible", "true")
        x, y = centres[name]
        add(shape, "dc:Bounds", x=x - width // 2, y=y - height // 2, width=width, height=height)
    for name, points in routes.items():
        edge = add(plane, "bpmndi:BPMNEdge", id=f"{name}_di", bpmnElement=name)
        for x, y in points:
            add(edge, "di:waypoint", x=x, y=y)
