package main

import (
	"fmt"
	"slices"
	"time"
)

// memoryTarget is the most that the process may hold in any export, import or download.
const memoryTarget = 150 << 20

func reportRatio(work string, measured, baseline time.Duration, most float64) {
	ratio := measured.Seconds() / baseline.Seconds()
	fmt.Printf("| %s | %s | %s | %.2f | at most %g | %s |\n", work, rounded(measured), rounded(baseline), ratio, most, verdict(ratio <= most))
}

// reportComparison is for a ratio that has no target.
func reportComparison(work string, measured, baseline time.Duration) {
	fmt.Printf("| %s | %s | %s | %.2f | | |\n", work, rounded(measured), rounded(baseline), measured.Seconds()/baseline.Seconds())
}

func reportSpeedUp(work string, measured, baseline time.Duration, least float64) {
	factor := baseline.Seconds() / measured.Seconds()
	fmt.Printf("| %s | %s | %s | 1/%.0f | at most 1/%g | %s |\n", work, rounded(measured), rounded(baseline), factor, least, verdict(factor >= least))
}

func reportTime(work string, measured time.Duration) {
	fmt.Printf("| %s | %s | | | | |\n", work, rounded(measured))
}

func reportUnder(work string, measured, limit time.Duration) {
	fmt.Printf("| %s | %s | | | under %d ms | %s |\n", work, rounded(measured), limit.Milliseconds(), verdict(measured < limit))
}

// reportPeak is for memory that has no target.
func reportPeak(work string, peak int64) {
	fmt.Printf("| peak memory: %s | %d MiB | | | | |\n", work, peak>>20)
}

func reportMemory(work string, peak int64) {
	fmt.Printf("| peak memory: %s | %d MiB | | | under %d MiB | %s |\n", work, peak>>20, memoryTarget>>20, verdict(peak < memoryTarget))
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "**missed**"
}

func rounded(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

func timed(work func() error) (time.Duration, error) {
	start := time.Now()
	err := work()
	return time.Since(start), err
}

// median times that many runs of work.
func median(runs int, work func() error) (time.Duration, error) {
	times := make([]time.Duration, runs)
	for i := range times {
		var err error
		if times[i], err = timed(work); err != nil {
			return 0, err
		}
	}
	return percentile(times, 50), nil
}

func percentile(times []time.Duration, rank int) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)*rank/100]
}
