package views

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"userdesk/internal/privacy"
)

// Overview is a workspace's first page.
type Overview struct {
	Users       int64
	Attention   privacy.Attention
	Performance *privacy.Performance
	// SignUps has a count for each of Performance's weeks.
	SignUps []int64
}

func (o Overview) medianDays() string {
	if o.Performance.Completed == 0 {
		return "—"
	}
	return strconv.FormatFloat(math.Round(o.Performance.MedianDays*10)/10, 'f', -1, 64)
}

// onTime rounds down, so that one late request never reads as 100%.
func (o Overview) onTime() string {
	if o.Performance.Completed == 0 {
		return "—"
	}
	return Number(100*o.Performance.OnTime/o.Performance.Completed) + "%"
}

// weekChart is a bar for each week.
type weekChart struct {
	One, Many string
	Weeks     []time.Time
	Counts    []int64
}

func (o Overview) chart(one, many string, count func(week int) int64) weekChart {
	chart := weekChart{One: one, Many: many}
	for i, week := range o.Performance.Weeks {
		chart.Weeks, chart.Counts = append(chart.Weeks, week.Start), append(chart.Counts, count(i))
	}
	return chart
}

func (o Overview) signUpChart() weekChart {
	return o.chart("sign-up", "sign-ups", func(i int) int64 { return o.SignUps[i] })
}

func (o Overview) requestChart() weekChart {
	return o.chart("request", "requests", func(i int) int64 { return o.Performance.Weeks[i].Erasures + o.Performance.Weeks[i].Access })
}

func (c weekChart) total() (total int64) {
	for _, count := range c.Counts {
		total += count
	}
	return total
}

// top is the round, even number that the axis ends at.
func (c weekChart) top() int64 {
	for scale := int64(1); ; scale *= 10 {
		for _, step := range []int64{2, 4, 6, 8, 10} {
			if step*scale >= slices.Max(c.Counts) {
				return step * scale
			}
		}
	}
}

func (c weekChart) levels() []int64 { return []int64{0, c.top() / 2, c.top()} }

func (c weekChart) caption(week int) string {
	return "Week of " + c.Weeks[week].Format("2 Jan") + ": " + Count(c.Counts[week], c.One, c.Many)
}

// across and down place things in percent, so that the chart fills any width without stretching its text.
func (c weekChart) across(weeks float64) string { return percent(weeks / float64(len(c.Weeks))) }
func (c weekChart) down(count int64) string     { return percent(1 - float64(count)/float64(c.top())) }
func (c weekChart) height(count int64) string   { return percent(float64(count) / float64(c.top())) }

func percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 2, 64) + "%" }

// shortNumber fits an axis: 4000 is "4k".
func shortNumber(n int64) string { return strings.ReplaceAll(humanize.SI(float64(n), ""), " ", "") }
