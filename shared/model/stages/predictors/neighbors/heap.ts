/** The nearest points offered so far, with the farthest on top. Its layout decides which of two equals is dropped. */
export class NearestHeap {
  readonly distances: Float64Array;
  readonly points: Int32Array;

  constructor(size: number) {
    this.distances = new Float64Array(size);
    this.points = new Int32Array(size);
  }

  clear(): void {
    this.distances.fill(Infinity);
    this.points.fill(0);
  }

  offer(point: number, distance: number): void {
    const { distances, points } = this;
    if (!(distance < distances[0])) return;
    let at = 0;
    for (let child = 1; child < distances.length; child = 2 * at + 1) {
      if (child + 1 < distances.length && distances[child + 1] > distances[child]) child++;
      if (distances[child] <= distance) break;
      distances[at] = distances[child];
      points[at] = points[child];
      at = child;
    }
    distances[at] = distance;
    points[at] = point;
  }
}
