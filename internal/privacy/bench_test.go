package privacy_test

import (
	"fmt"
	"testing"

	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
)

// BenchmarkBatch opens and completes the largest batch of erasures. make bench has the figure with a stored export.
func BenchmarkBatch(b *testing.B) {
	d := newDesk(b)
	for round := 0; b.Loop(); round++ {
		b.StopTimer()
		var records, emails []string
		for i := range privacy.MaxIdentifiers {
			emails = append(emails, fmt.Sprintf("user%d.%d@example.com", round, i))
			records = append(records, fmt.Sprintf(`{"external_id":"%d-%d","email":%q,"name":"Made Up"}`, round, i, emails[i]))
		}
		d.Write(records...)
		b.StartTimer()
		d.openAll(emails, rightNow)
		d.work()
		testenv.Equal(b, d.count("receipts"), int64((round+1)*privacy.MaxIdentifiers))
	}
}
