package textfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/textfile"
)

var readable = map[string]string{
	"Email,Name,Roles,Teams\r\na@x.test,Ann,\"admin, Editor\",Web|Ops\r\n,,,\r\n": "2 a@x.test (Ann) roles=admin+Editor teams=Web+Ops",
	"ROLE;Notes;E-mail Address\radmin,member,x;a, b, c;a@x.test":                  "2 a@x.test roles=admin+member+x",
	"Team\t\te-mail *\tRole(s)\n\t\ta@x.test\tadmin":                              "2 a@x.test roles=admin",
	"sep=;\nEmail;Role\n\n\u00A0a@x.test ; Team\u00A0Lead \n":                     "4 a@x.test roles=Team Lead",
	"Staff, by team, 2026\nExported by,boss@x.test\n\nEmail;Team\na@x.test;Web":   "5 a@x.test teams=Web",
	"Email, Roles\na@x.test, \"admin\nmember\" \nb@x.test":                        "2 a@x.test roles=admin+member / 4 b@x.test",
	"Email,Role\n\"Lee, Ann\" <a@x.test>,admin\n\"Ray, Bo <b@x.test>\",\n":        "2 a@x.test (Lee, Ann) roles=admin / 3 b@x.test (Ray, Bo)",
	"Last name,First name,Manager email,Email\nLee,Ann,m@x.test,a@x.test":         "2 a@x.test (Ann Lee)",
	"Contact,Assigned roles,Name\na@x.test,admin,Ann 5\" Lee":                     "2 a@x.test (Ann 5\" Lee) roles=admin",
	"Contact,Assigned roles\na@x.test,Editor":                                     "2 a@x.test roles=Editor",
	"Email,Role\na@x.test,admin\n\uFEFFEmail,Role\nb@x.test,":                     "2 a@x.test roles=admin / 4 b@x.test",
	"Email,Name\n'+a@x.test,'=Ann\n=\"b@x.test\",'t Hart":                         "2 +a@x.test (=Ann) / 3 b@x.test ('t Hart)",
	"oops\na@x.test\nRay, Bo <b@x.test>":                                          "1 oops ! / 2 a@x.test / 3 b@x.test (Ray, Bo)",
	"Ann Lee;a@x.test;admin,auditor\nBo Ray;b@x.test;editor":                      "1 a@x.test (Ann Lee) roles=admin+auditor / 2 b@x.test (Bo Ray) roles=editor",
	"a@x.test, b@x.test":        "1 a@x.test / 1 b@x.test",
	"a@x.test\nEmail\nb@x.test": "1 a@x.test ! / 3 b@x.test",
	"Email,Role\nann lee@x.test,admin\n,admin\na@x.test b@x.test\nc@x.test,admin,own": "2 ann lee@x.test roles=admin ! / 3  roles=admin ! / 4 a@x.test b@x.test ! / 5 c@x.test roles=admin !",
}

func TestReadPeople(t *testing.T) {
	for text, want := range readable {
		for name, e := range unicodes {
			people, err := textfile.ReadPeople(encode(t, e, text))
			if !assert.NoError(t, err, "%s %q", name, text) || !assert.Equal(t, want, sketch(people), "%s %q", name, text) {
				break
			}
		}
	}
}

var refused = map[string]string{
	"\n ,, \n":                                    "empty",
	"Email,Role\n":                                "nobody is listed",
	"Ann,Lee\nBo,Ray":                             "No column holds email addresses",
	"a@x.test,m@x.test\nb@x.test,m@x.test":        "Columns 1 and 2 both hold addresses",
	"Email,Work email\na@x.test,b@x.test":         "Two columns could hold the addresses: “Email” (column 1) and “Work email” (column 2)",
	"Email,Role,Roles\na@x.test,admin,member":     "Two columns could hold the roles",
	"a@x.test,editor":                             "not clear what column 2 (“editor”) holds",
	"a@x.test,admin,member":                       "not clear what column 3",
	"Email,Name\na@x.test,\"Ann\nb@x.test,Bo":     "Line 2 opens a quote",
	"Email,Name\na@x.test,\"Ann\nb@x.test,\"Bo\"": "Line 2 opens a quote",
	"[\n\"a@x.test\"\n]":                          "JSON",
	"%PDF-1.7":                                    "PDF",
	"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1":            "old Excel file",
	"PK\x03\x04 cut short":                        "not an Excel workbook",
}

func TestReadPeopleRefusals(t *testing.T) {
	for text, want := range refused {
		_, err := textfile.ReadPeople([]byte(text))
		assert.ErrorContains(t, err, want, "%q", text)
	}
}

func TestKnownNamesPlaceColumnsWithNoHeader(t *testing.T) {
	names := textfile.Names{Roles: []string{"editor", "Support Agent", "Sales"}, Teams: []string{"Web, Mobile", "Sales"}}
	people, err := names.ReadPeople([]byte("web, mobile;a@x.test;support agent"))
	require.NoError(t, err)
	assert.Equal(t, "1 a@x.test roles=support agent teams=web+mobile", sketch(people))
	assert.Equal(t, "web, mobile", people[0].TeamsCell)

	_, err = names.ReadPeople([]byte("a@x.test,Sales"))
	assert.ErrorContains(t, err, "not clear what column 2")
}

func TestDuplicatesPointAtTheRowThatCounts(t *testing.T) {
	people, err := textfile.ReadPeople([]byte("Email,Role\na@x.test,admin\nA@X.test,Admin\na@x.test,member"))
	require.NoError(t, err)
	require.Len(t, people, 3)
	assert.Equal(t, []int{0, 2, 2}, []int{people[0].DuplicateOf, people[1].DuplicateOf, people[2].DuplicateOf})
	assert.Equal(t, "This address is already on line 2.", people[1].Problem)
	assert.Contains(t, people[2].Problem, "roles and teams there differ")
}

func requireTooLarge(t *testing.T, raw []byte, limit string) {
	t.Helper()
	_, err := textfile.ReadPeople(raw)
	var refusal *models.Error
	require.ErrorAs(t, err, &refusal)
	assert.Equal(t, models.CodeTooLarge, refusal.Code)
	assert.Contains(t, refusal.Message, limit)
}

func TestLimits(t *testing.T) {
	t.Parallel()
	full := []byte("Title\nEmail\n")
	for i := range models.MaxUploadRows {
		full = fmt.Appendf(full, "p%d@x.test\n\n", i)
	}
	people, err := textfile.ReadPeople(full)
	require.NoError(t, err)
	assert.Len(t, people, models.MaxUploadRows)

	pasted := textfile.ParseAddresses(string(full))
	require.Len(t, pasted, models.MaxUploadRows+1)
	assert.Contains(t, pasted[models.MaxUploadRows].Problem, "50,000 addresses")

	requireTooLarge(t, append(full, "more@x.test"...), "50,000 rows")
	requireTooLarge(t, make([]byte, models.MaxUploadBytes+1), "10 MiB")
	requireTooLarge(t, []byte("Email,Role\na@x.test"+strings.Repeat(",", 20_000)), "16,384 cells")
}

func FuzzPeople(f *testing.F) {
	for _, seeds := range []map[string]string{readable, refused} {
		for text := range seeds {
			f.Add([]byte(text))
		}
	}
	f.Add(encode(f, utf16LE, "Email\nZoë <z@x.test>"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		fromFile, err := textfile.ReadPeople(raw)
		if err != nil {
			var refusal *models.Error
			require.ErrorAs(t, err, &refusal)
			require.True(t, models.IsText(refusal.Message))
		}
		for _, people := range [][]textfile.Person{fromFile, textfile.ParseAddresses(string(raw))} {
			usable := map[string]bool{}
			for _, p := range people {
				require.Positive(t, p.Line)
				require.True(t, models.IsText(p.Email+p.Name+p.RolesCell+p.TeamsCell+p.Problem), "%+v", p)
				if p.Problem == "" {
					_, err := models.ParseEmail(p.Email)
					require.NoError(t, err)
					require.NotContains(t, usable, models.EmailKey(p.Email))
					usable[models.EmailKey(p.Email)] = true
				}
			}
		}
	})
}
