package privacy

import (
	"context"
	"strings"
	"time"

	"userdesk/models"
)

// Attention counts the open requests in each view that needs someone.
type Attention struct {
	Open, Overdue, DueSoon, AwaitingApproval, Failed int64
}

// Attention reads only open requests, however long the log is.
func (s *Service) Attention(ctx context.Context, workspace *models.Workspace) (attention Attention, err error) {
	counts := pluck([]View{ViewOpen, ViewOverdue, ViewDueSoon, ViewApproval, ViewFailed}, func(view View) string {
		condition, _ := s.viewCondition(view)
		return "count(*) FILTER (WHERE " + condition + ") AS " + string(view)
	})
	err = requestsOf(s.DB.Gorm(ctx), workspace).Where("closed_at IS NULL").Select(strings.Join(counts, ", ")).Scan(&attention).Error
	return attention, err
}

// Week counts the requests that were received in the seven days from a Monday.
type Week struct {
	Start            time.Time
	Erasures, Access int64
}

// Performance says how requests were handled over some weeks.
type Performance struct {
	// Weeks has every week, oldest first; the last is the present one.
	Weeks []Week `gorm:"-"`
	// Completed counts those completed in these weeks, and OnTime those of them that were by their due date.
	Completed, OnTime int64
	// MedianDays runs from the day received to the day completed.
	MedianDays float64
}

// Performance covers that many weeks up to now.
func (s *Service) Performance(ctx context.Context, workspace *models.Workspace, weeks int) (*Performance, error) {
	today := models.DayOf(s.Now())
	since := today.AddDate(0, 0, -(int(today.Weekday())+6)%7-7*(weeks-1))
	var performance Performance
	err := requestsOf(s.DB.Gorm(ctx), workspace).Where("status = ? AND closed_at >= ?", models.RequestCompleted, since).
		Select(`count(*) AS completed, count(*) FILTER (WHERE closed_at::date <= due_on) AS on_time,
			coalesce(percentile_cont(0.5) WITHIN GROUP (ORDER BY closed_at::date - received_on), 0) AS median_days`).Scan(&performance).Error
	if err != nil {
		return nil, err
	}
	err = s.DB.Gorm(ctx).Raw(`SELECT start, coalesce(erasures, 0) AS erasures, coalesce(access, 0) AS access
		FROM generate_series(?::timestamptz, ?::timestamptz, interval '7 days') start LEFT JOIN (
			SELECT date_trunc('week', received_on) AS start, count(*) FILTER (WHERE type = 'erasure') AS erasures, count(*) FILTER (WHERE type = 'access') AS access
			FROM requests WHERE workspace_id = ? AND received_on >= ?::timestamptz GROUP BY 1) received USING (start) ORDER BY start`,
		since, today, workspace.ID, since).Scan(&performance.Weeks).Error
	return &performance, err
}

// CountOverdue counts the overdue requests of every workspace, for the metrics.
func (s *Service) CountOverdue(ctx context.Context) (count int64, err error) {
	overdue, _ := s.viewCondition(ViewOverdue)
	err = s.DB.Gorm(ctx).Model(&models.Request{}).Where(overdue).Count(&count).Error
	return count, err
}
