package main

// heapFloor is never touched. The live heap is only a few MiB, so that without it
// the collector would run at every second page and at every batch of an import.
var heapFloor []byte

func init() { heapFloor = make([]byte, 16<<20) }
