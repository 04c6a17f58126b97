package access

import "strings"

// Order matters: Edge also calls itself Chrome, Chrome calls itself Safari, and Android calls itself Linux.
var (
	browserMarks = [][2]string{{"Edg", "Edge"}, {"Firefox", "Firefox"}, {"FxiOS", "Firefox"}, {"Chrome", "Chrome"}, {"CriOS", "Chrome"}, {"Safari", "Safari"}}
	systemMarks  = [][2]string{{"Android", "Android"}, {"iPhone", "iOS"}, {"iPad", "iOS"}, {"Windows", "Windows"}, {"Mac OS", "macOS"}, {"CrOS", "ChromeOS"}, {"Linux", "Linux"}}
)

func describeDevice(userAgent string) string {
	first := func(marks [][2]string, otherwise string) string {
		for _, mark := range marks {
			if strings.Contains(userAgent, mark[0]) {
				return mark[1]
			}
		}
		return otherwise
	}
	return first(browserMarks, "A browser") + " on " + first(systemMarks, "an unknown system")
}
