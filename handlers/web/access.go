package web

import (
	"cmp"
	"io"

	"github.com/orgdesk/orgdesk/handlers/internal/door"
	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/org"
	"github.com/orgdesk/orgdesk/services/textfile"
	"github.com/orgdesk/orgdesk/views/pages/explorer"
)

func (r *request) question() (q explorer.Question, err error) {
	var personErr, permissionErr, projectErr error
	q.Person, personErr = r.chosen(org.ChooseMembers, "", r.query["person"])
	q.Permission, permissionErr = r.chosen(org.ChoosePermissions, "", r.query["permission"])
	q.Project, projectErr = r.chosen(org.ChooseProjects, "", r.query["project"])
	return q, cmp.Or(personErr, permissionErr, projectErr)
}

func explainAccess(r *request) error {
	question, err := r.question()
	if err != nil {
		return err
	}
	var answer *models.Explanation
	if check := (models.Check{User: r.query.Get("person"), Permission: r.query.Get("permission"), Project: r.query.Get("project")}); check.Permission != "" {
		if r.query.Get("thing") == "own" {
			check.Owner = cmp.Or(check.User, r.actor.ID.String())
		}
		explained, err := r.Org.Explain(r.ctx, r.actor, r.org, check)
		if err != nil {
			return err
		}
		answer = &explained
	}
	return r.showIn(pageFrame{title: "Who can do what"}, explorer.Check(r.site(), question, answer))
}

func whoCan(r *request) error {
	question, err := r.question()
	if err != nil {
		return err
	}
	var holders *models.Page[models.Holder]
	if permission := r.query.Get("permission"); permission != "" {
		found, err := r.Org.WhoCan(r.ctx, r.actor, r.org, permission, r.query.Get("project"), r.page())
		if err != nil {
			return err
		}
		holders = &found
	}
	return r.showIn(pageFrame{title: "Who can?"}, explorer.Who(r.site(), question, holders))
}

func accessReport(r *request) error {
	rows, reportErr := r.Org.AccessReport(r.ctx, r.actor, r.org, door.MemberQuery(r.query), r.page())
	role, roleErr := r.chosen(org.ChooseRoles, "", r.query["role"])
	if err := cmp.Or(reportErr, roleErr); err != nil {
		return err
	}
	return r.showIn(pageFrame{title: "Access report"}, explorer.Report(r.site(), rows, role))
}

func exportAccessReport(r *request) error {
	return door.Download(r.gin, door.CSV, r.fileName("access"), func(to io.Writer) error {
		return r.Org.WriteAccessReport(r.ctx, r.actor, r.org, door.MemberQuery(r.query), to, textfile.WithBOM())
	})
}
