// A component's events on their way to Python. Each stays in the component's state until Python says that it has been
// handled, so a run that is cut short by the next click loses none.
class Outbox {
  constructor() {
    Object.assign(this, { sender: Math.random().toString(36).slice(2), sent: 0, queue: [] });
  }

  connect({ data, setStateValue }) {
    if (data.epoch !== this.epoch) this.queue = [];
    if (data.handled?.[0] === this.sender) this.queue = this.queue.filter(({ number }) => number > data.handled[1]);
    Object.assign(this, { epoch: data.epoch, setStateValue });
  }

  send(event) {
    this.queue = [...this.queue, { ...event, number: ++this.sent }];
    this.setStateValue("events", { sender: this.sender, epoch: this.epoch, queue: this.queue });
  }
}
