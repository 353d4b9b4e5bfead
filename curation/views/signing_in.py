"""Signing in and, for someone who cannot, asking for a link and setting a password through it."""

from typing import Any

from axes.utils import reset as lift_lockout
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse, reverse_lazy
from django.views.csrf import csrf_failure

from curation.forms.accounts import SetPasswordForm, SignInForm
from curation.mail import send_password_links
from curation.pages import require_passwords
from curation.views.sign_on import BACKEND, start_connecting
from narrower.errors import Refusal


class SignIn(auth.LoginView):
    form_class = SignInForm
    template_name = "account/sign_in.html"

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require_passwords()
        return super().post(request, *args, **kwargs)


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer a form whose CSRF token is out of date, as all are once their user signs in again.

    When a session ends, each open tab shows the sign-in form. After the first, they just go on.
    """
    if request.path == reverse("sign-in") and request.user.is_authenticated:
        return redirect(SignIn(request=request).get_success_url())
    return csrf_failure(request, reason)


class Forgotten(auth.PasswordResetView):
    template_name = "account/forgotten.html"
    success_url = reverse_lazy("sign-in")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(sends_mail=settings.SENDS_MAIL, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        require_passwords()
        if not settings.SENDS_MAIL:
            return self.form_invalid(form)
        try:
            send_password_links(list(form.get_users(form.cleaned_data["email"])))
        except Refusal as refusal:
            form.add_error(None, str(refusal))
            return self.form_invalid(form)
        messages.info(
            self.request,
            "If an account has that address, Narrower has tried to mail it a link. "
            "If none arrives in a few minutes, try again or ask a site admin for one.",
        )
        return redirect(self.get_success_url())


class SetPassword(auth.PasswordResetConfirmView):
    form_class = SetPasswordForm
    template_name = "account/set_password.html"
    post_reset_login = True
    post_reset_login_backend = BACKEND
    success_url = reverse_lazy("home")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Set the password or, since the link proves the account, connect it to the provider."""
        if "connect" in request.POST and self.user:
            return start_connecting(request, self.user)
        require_passwords()
        return super().post(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        lift_lockout(username=form.user.username)
        messages.success(self.request, "Your password is set.")
        return super().form_valid(form)
