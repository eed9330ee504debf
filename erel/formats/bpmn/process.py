"""BPMN 2.0: tasks, exclusive gateways where arcs part and meet, and parallel ones round blocks."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple
from xml.etree.ElementTree import Element

from erel.formats.bpmn.layout import lay_out
from erel.formats.bpmn.routing import Routing
from erel.xml_text import add, check_labels, serialise

_NAMESPACES = {
    "xmlns": "http://www.omg.org/spec/BPMN/20100524/MODEL",
    "xmlns:bpmndi": "http://www.omg.org/spec/BPMN/20100524/DI",
    "xmlns:dc": "http://www.omg.org/spec/DD/20100524/DC",
    "xmlns:di": "http://www.omg.org/spec/DD/20100524/DI",
}
_SIZES = {"task": (120, 80), "exclusiveGateway": (50, 50), "parallelGateway": (50, 50)}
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
    """A diagram's shapes and flows by id, and the graph's step that each timer delays."""

    shapes: dict[str, Shape]
    flows: dict[str, Flow]
    timers: dict[str, int]


def process_of(routing: Routing, waits: Collection[int] = ()) -> Process:
    """The process with this routing, and with a timer on each of the graph's steps in `waits`."""
    check_labels([name for names in routing.blocks.values() for name in names])
    leaving = Counter(route.source for route in routing.routes)
    entering = Counter(route.target for route in routing.routes)
    shapes: dict[str, Shape] = {}
    flows, entry, exit_, timers = [], {}, {}, {}
    # What parts at a fork or meets at a join is no choice.
    forks, joins = ({pair[side] for pair in routing.gates} for side in (0, 1))
    leaving.update({fork: 1 - leaving[fork] for fork in forks})
    entering.update({join: 1 - entering[join] for join in joins})
    passed = []
    for node, activities in routing.blocks.items():
        if node in (0, routing.end):
            first = last = "end" if node else "start"
            shapes[first] = Shape(f"{first}Event", first)
        elif node in forks | joins:
            first = last = f"fork_{node}" if node in forks else f"sync_{node}"
            shapes[first] = Shape("parallelGateway")
        elif not activities:
            first = last = f"point_{node}"
            passed.append(first)
        elif len(activities) == 1:
            first = last = f"task_{node}"
            shapes[first] = Shape("task", activities[0])
        else:
            first, last = f"fork_{node}", f"sync_{node}"
            shapes[first] = shapes[last] = Shape("parallelGateway")
            for number, activity in enumerate(activities):
                shapes[task := f"task_{node}_{number}"] = Shape("task", activity)
                flows += [Flow(first, task), Flow(task, last)]
        entry[node] = f"join_{node}" if entering[node] > 1 else first
        exit_[node] = f"choice_{node}" if leaving[node] > 1 else last
        for gateway, flow in (
            (entry[node], Flow(entry[node], first)),
            (exit_[node], Flow(last, exit_[node])),
        ):
            if flow.source != flow.target:
                shapes[gateway] = Shape("exclusiveGateway")
                flows.append(flow)
    for index, (source, target, probability, step) in enumerate(routing.routes):
        onto = f"wait_{index}" if step in waits else entry[target]
        flows.append(Flow(exit_[source], onto, probability if leaving[source] > 1 else None))
        if step in waits:
            shapes[onto], timers[onto] = Shape("intermediateCatchEvent"), step
            flows.append(Flow(onto, entry[target]))
    for point in passed:
        (into,), (out,) = ([f for f in flows if f[side] == point] for side in (1, 0))
        flows = [
            into._replace(target=out.target) if f is into else f for f in flows if f is not out
        ]
    return Process(shapes, {f"flow_{index}": flow for index, flow in enumerate(flows)}, timers)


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
        if shape.tag.endswith("Gateway"):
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
